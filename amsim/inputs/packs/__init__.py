"""Data packs: tables and parameters together, and draws from them."""
