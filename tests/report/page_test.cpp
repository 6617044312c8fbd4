#include "fixture.hpp"
#include "gyre/support/subprocess.hpp"
#include "samples.hpp"

namespace gyre::report {
namespace {

/// What probe.js sees of a page in headless Chromium, which can resolve no host.
std::string probe(const std::string& page) {
  const ScratchFolder folder;
  const std::string here = folder.path();
  replace_file(here + "/page.html",
               page + "<script>" + read_file(GYRE_SOURCE_DIR "/tests/report/probe.js") + "</script>");
  Subprocess browser(
      {"timeout", "120", "chromium", "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
       "--disable-background-networking", "--disable-component-update", "--no-first-run", "--no-proxy-server",
       "--host-resolver-rules=MAP * ~NOTFOUND", "--window-size=1280,900", "--user-data-dir=" + here + "/profile",
       "--dump-dom", "file://" + here + "/page.html"},
      {.output = here + "/seen", .errors = here + "/errors", .environment = {"HOME=" + here}});
  EXPECT_EQ(browser.wait(), 0) << read_file(here + "/errors");
  return read_file(here + "/seen");
}

TEST(Page, StaysSmall) {
  EXPECT_LT(to_html({even_run(1, 100)}).size(), 60'000U);
  EXPECT_LT(to_html({even_run(4096, 100)}).size(), 130'000U);
  const auto long_trail = with_trail(even_run(1, 100), 10'000);
  EXPECT_LT(to_html({long_trail}).size(), 500'000U);
  EXPECT_LT(to_html({long_trail, long_trail, long_trail}).size(), 550'000U);
}

TEST(Page, WorksInABrowser) {
  const std::string markup = "</script><!--<img src=x>\"'&";
  const std::string shown = "&lt;/script&gt;&lt;!--&lt;img src=x&gt;\"'&amp;";
  const std::vector<report::Run> runs{even_run(1, 4000),
                                      even_run(4096, 2),
                                      with_trail(even_run(3, 1500), 10'000),
                                      {"fixture.json", fixture()},
                                      {markup, fixture_with(markup)},
                                      {"empty.json", {}},
                                      with_trail(even_run(2, 2100), kMostReportedMoves + 20)};
  const std::string seen = probe(to_html(runs));
  const std::vector<std::string> expected = {
      "scaling points: 8",
      "0 heading: holdsring.pml -DN=9",
      "0 charts: 3",
      "1 charts: 7",
      "1 bars: 384",
      "1 heat cells: 4096",
      "2 heat cells: 9",
      "2 opens at: step 10,000 of 10,000; 7  in?token; count = 10000   (was 9999)",
      "2 few rows drawn: true",
      "2 current row in view: true",
      "2 has arrows: true",
      "2 lanes: station[0]|station[1]|station[2]|station[3]|station[4]",
      "2 initial: count = 0|limit = 7",
      "2 next: step 1 of 10,000; 9  out!token; count = 1   (was 0)",
      "2 key: step 2 of 10,000; 7  in?token; count = 2   (was 1)",
      "2 cycle: step 9,991 of 10,000; 9  out!token; count = 9991   (was 9990)",
      "3 printed: got 1",
      "3 lanes: delivery|sender[0]|receiver[1]",
      "3 key: step 2 of 3; 12      wire?data,got;; got = 1   (was 0)|wire = []   (was [data,1])",
      "4 heading: violated" + shown + " -D" + shown,
      "4 printed: " + shown,
      "4 initial: " + shown + " = " + shown,
      "6 initial: count = 20|limit = 7",
      "6 current row in view: true",
      "requests: 0",
  };
  for (const std::string& line : expected) EXPECT_TRUE(has(seen, '\n' + line + '\n'));
  for (std::size_t run = 0; run < runs.size(); ++run) EXPECT_TRUE(has(seen, std::to_string(run) + " sound: true"));
}

}  // namespace
}  // namespace gyre::report
