gyre_tests(cimp gyre_cimp gyre_syntax gyre_engine)
