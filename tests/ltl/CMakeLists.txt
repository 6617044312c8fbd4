gyre_tests(ltl gyre_ltl)
