gyre_tests(search test_harness)
