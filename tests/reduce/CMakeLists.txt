gyre_tests(reduce test_harness)
