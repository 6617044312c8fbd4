gyre_tests(reduce test_harness gyre_generator)
