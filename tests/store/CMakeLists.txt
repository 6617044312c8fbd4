find_package(rapidcheck REQUIRED)
gyre_tests(store gyre_store rapidcheck)
