#include <algorithm>
#include <cmath>

#include "rules.hpp"

namespace gyre::cimp::rules {
namespace {

using List = std::vector<int>;
using State = const Variables&;
using Kind = Command::Kind;

void require(bool holds) {
  if (!holds) throw Undefined{};
}

int stored(int value) {
  require(value >= kLeast && value <= kMost);
  return value;
}

int divide(int a, int b) {
  require(b != 0);
  return static_cast<int>(std::floor(static_cast<double>(a) / b));
}

int element(const List& list, std::ptrdiff_t index) {
  require(index >= 0 && index < std::ssize(list));
  return list[index];
}

/// Each choice is drawn in a statement of its own, so that every compiler makes the same programs.
class Generator {
 public:
  Generator(std::mt19937& random, bool concurrent) : random_(random), concurrent_(concurrent) {}

  std::shared_ptr<const Command> command(int size) {
    Command made{.label = "l" + std::to_string(labels_++)};
    const std::string label = "{" + made.label + "} ";
    const auto part = [&](int part_size) { return made.parts.emplace_back(command(part_size))->text; };
    if (size <= 1) {
      basic(made);
      made.text = label + made.text;
      return std::make_shared<Command>(made);
    }
    constexpr Kind kKinds[] = {Kind::Sequence, Kind::Sequence, Kind::If,     Kind::While, Kind::Loop,
                               Kind::Loop,     Kind::Choice,   Kind::Choice, Kind::Choice};
    made.kind = kKinds[below(concurrent_ ? 9 : 4)];
    made.test = test(2);
    const bool two =
        made.kind == Kind::Sequence || made.kind == Kind::Choice || (made.kind == Kind::If && below(2) == 0);
    const std::string first = part(two ? size / 2 : size - 1);
    const std::string second = two ? part(size - size / 2) : "";
    switch (made.kind) {
      case Kind::If:
        made.text = label + "if " + made.test.text + " then " + first + (two ? " else " + second : "") + " fi";
        break;
      case Kind::While: made.text = label + "while " + made.test.text + " do " + first + " od"; break;
      case Kind::Loop: made.text = "loop do " + first + " od"; break;
      default: made.text = "(" + first + (made.kind == Kind::Choice ? "\n[] " : ";\n") + second + ")";
    }
    return std::make_shared<Command>(made);
  }

 private:
  int below(int count) { return static_cast<int>(random_() % count); }

  void basic(Command& made) {
    made.kind = concurrent_ ? static_cast<Kind>(below(3)) : Kind::Local;
    made.answered = below(3) != 0;
    const std::string channel = made.answered ? "ask" : "tell";
    if (made.kind == Kind::Request) {
      made.message = variable();
      made.text = made.answered ? "request ask(" + made.message.text + ") as v with "
                                : "tell ! " + made.message.text + " with ";
    }
    if (made.kind == Kind::Response) made.text = "response " + channel + "(v) with ";
    has_v_ = made.kind == Kind::Response || (made.kind == Kind::Request && made.answered);
    for (int count = below(3); count > 0; --count) made.text += made.updates.emplace_back(update()).text + ", ";
    made.text += "skip";
    if (made.kind == Kind::Response && made.answered) {
      made.message = variable();
      made.text += " reply " + made.message.text;
    }
    has_v_ = false;
  }

  Term<int> variable() {
    switch (below(has_v_ ? 5 : 3)) {
      case 0: return {"x", [](State s) { return s.x; }};
      case 1: return {"y", [](State s) { return s.y; }};
      case 2: {
        const int value = kLeast + below(kMost - kLeast + 1);
        return {std::to_string(value), [=](State) { return value; }};
      }
      default: return {"v", [](State s) { return s.v; }};
    }
  }

  Term<int> number(int depth) {
    if (depth == 0 || below(3) == 0) return variable();
    const Term<int> a = number(depth - 1);
    const Term<int> b = number(depth - 1);
    const Term<List> l = list(depth - 1);
    const Term<bool> c = test(depth - 1);
    const auto infix = [&](const std::string& op) { return "(" + a.text + " " + op + " " + b.text + ")"; };
    switch (below(11)) {
      case 0: return {infix("+"), [=](State s) { return a.of(s) + b.of(s); }};
      case 1: return {infix("-"), [=](State s) { return a.of(s) - b.of(s); }};
      case 2: return {infix("*"), [=](State s) { return a.of(s) * b.of(s); }};
      case 3: return {infix("div"), [=](State s) { return divide(a.of(s), b.of(s)); }};
      case 4: return {infix("mod"), [=](State s) { return a.of(s) - divide(a.of(s), b.of(s)) * b.of(s); }};
      case 5: return {"length(" + l.text + ")", [=](State s) { return static_cast<int>(l.of(s).size()); }};
      case 6:
        return {"(if " + c.text + " then " + a.text + " else " + b.text + ")",
                [=](State s) { return (c.of(s) ? a : b).of(s); }};
      case 7: return {"last(" + l.text + ")", [=](State s) { return element(l.of(s), std::ssize(l.of(s)) - 1); }};
      case 8: return {l.text + "[" + a.text + "]", [=](State s) { return element(l.of(s), a.of(s)); }};
      default: return {"((" + a.text + " + 1) mod 3)", [=](State s) { return (a.of(s) % 3 + 4) % 3; }};
    }
  }

  Term<List> list(int depth) {
    if (depth == 0 || below(3) == 0) {
      if (below(2) == 0) return {"xs", [](State s) { return s.xs; }};
      const Term<int> a = variable();
      return {"[" + a.text + "]", [=](State s) { return List{a.of(s)}; }};
    }
    const Term<List> a = list(depth - 1);
    const Term<List> b = list(depth - 1);
    const auto trim = [=](int front, int back) {
      return [=](State s) {
        const List whole = a.of(s);
        require(!whole.empty());
        return List(whole.begin() + front, whole.end() - back);
      };
    };
    if (const int kind = below(5); kind < 2)
      return {(kind == 0 ? "tl(" : "butlast(") + a.text + ")", trim(1 - kind, kind)};
    return {"(" + a.text + " @ " + b.text + ")", [=](State s) {
              List whole = a.of(s);
              for (const int element : b.of(s)) whole.push_back(element);
              return whole;
            }};
  }

  Term<bool> test(int depth) {
    const Term<int> a = number(std::max(depth - 1, 0));
    const Term<int> b = variable();
    const Term<List> k = list(std::max(depth - 1, 0));
    const Term<List> l = list(0);
    const int kind = below(depth == 0 ? 6 : 9);
    switch (kind) {
      case 0: return {a.text + " < " + b.text, [=](State s) { return a.of(s) < b.of(s); }};
      case 1: return {a.text + " != " + b.text, [=](State s) { return a.of(s) != b.of(s); }};
      case 2: return {a.text + " >= " + b.text, [=](State s) { return a.of(s) >= b.of(s); }};
      case 3: return {k.text + " = " + l.text, [=](State s) { return k.of(s) == l.of(s); }};
      case 4: return {b.text + " in " + k.text, [=](State s) { return std::ranges::count(k.of(s), b.of(s)) > 0; }};
      case 5:
        return {k.text + " <= " + l.text, [=](State s) {
                  const List part = k.of(s);
                  const List whole = l.of(s);
                  return std::mismatch(part.begin(), part.end(), whole.begin(), whole.end()).first == part.end();
                }};
      default: break;
    }
    const Term<bool> p = test(depth - 1);
    const Term<bool> q = test(depth - 1);
    if (kind == 6) return {"(" + p.text + " and not " + q.text + ")", [=](State s) { return p.of(s) && !q.of(s); }};
    if (kind == 7) return {"(" + p.text + " or " + q.text + ")", [=](State s) { return p.of(s) || q.of(s); }};
    return {"(" + p.text + " -> " + q.text + ")", [=](State s) { return !p.of(s) || q.of(s); }};
  }

  Update update() {
    const Term<int> a = number(below(3));
    const Term<int> b = variable();
    const Term<List> l = list(2);
    const Term<bool> c = test(1);
    const auto set = [](State s, int Variables::*field, const List& values) {
      std::vector<Variables> results;
      for (const int value : values) results.emplace_back(s).*field = stored(value);
      return results;
    };
    switch (below(concurrent_ ? 8 : 4)) {
      case 0: return {"x := " + a.text, [=](State s) { return set(s, &Variables::x, {a.of(s)}); }};
      case 1: return {"y := " + a.text, [=](State s) { return set(s, &Variables::y, {a.of(s)}); }};
      case 2: return {"x := (x + 1) mod 3", [=](State s) { return set(s, &Variables::x, {(s.x + 1) % 3}); }};
      case 3:
        return {"xs := " + l.text, [=](Variables s) {
                  s.xs = l.of(s);
                  require(s.xs.size() <= kCapacity);
                  return std::vector{s};
                }};
      case 4: return {"assume " + c.text, [=](State s) { return std::vector<Variables>(c.of(s) ? 1 : 0, s); }};
      case 5: return {"y :in {x, " + b.text + "}", [=](State s) { return set(s, &Variables::y, {s.x, b.of(s)}); }};
      case 6: return {"y :in " + l.text, [=](State s) { return set(s, &Variables::y, l.of(s)); }};
      default:
        return {"x :in y.." + b.text, [=](State s) {
                  List range;
                  for (int i = s.y; i <= b.of(s); ++i) range.push_back(i);
                  return set(s, &Variables::x, range);
                }};
    }
  }

  std::mt19937& random_;
  bool concurrent_;
  bool has_v_ = false;
  int labels_ = 0;
};

}  // namespace

std::shared_ptr<const Command> random_command(std::mt19937& random, int size, bool concurrent) {
  return Generator(random, concurrent).command(size);
}

}  // namespace gyre::cimp::rules
