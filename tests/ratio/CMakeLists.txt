gyre_tests(ratio gyre_ratio gyre_syntax test_harness)
