gyre_tests(cli test_harness gyre_cli)
target_include_directories(cli_tests PRIVATE ${PROJECT_SOURCE_DIR}/src)
