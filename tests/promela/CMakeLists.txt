gyre_tests(promela gyre_promela)
