"""Tables to words, pictures, pages and workbooks."""
