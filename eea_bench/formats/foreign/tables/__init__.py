"""Tables as people save them: text and workbooks, wide and long."""
