gyre_tests(api gyre_api gyre_support)
