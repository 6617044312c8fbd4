gyre_part(dve PUBLIC gyre_model PRIVATE gyre_syntax)
gyre_embed(gyre_dve prelude.m4)
