gyre_tests(dve gyre_dve gyre_syntax gyre_engine)
