gyre_tests(models test_harness)
