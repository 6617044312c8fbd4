gyre_tests(engine test_harness)
