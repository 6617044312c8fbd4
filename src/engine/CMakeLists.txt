gyre_part(engine PUBLIC gyre_lower PRIVATE ${CMAKE_DL_LIBS})
gyre_embed(gyre_engine runtime.c)
