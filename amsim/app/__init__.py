"""The page: a thin layer over the library, on Shiny. Only `layout`, `visit` and `serving` know Shiny."""
