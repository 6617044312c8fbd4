gyre_tests(report gyre_report gyre_support)
