gyre_tests(support gyre_support)
