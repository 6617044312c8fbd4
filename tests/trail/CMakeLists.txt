gyre_tests(trail test_harness)
