gyre_tests(dve gyre_dve gyre_syntax test_harness)
