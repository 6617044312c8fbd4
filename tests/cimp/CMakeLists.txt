gyre_tests(cimp gyre_cimp gyre_syntax test_harness)
