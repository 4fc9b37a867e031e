"""Reading what users have.

``sources`` picks a reader for each object, and the reader returns a ``Column``. A new source is
one module beside those of ``readers``, and one line in ``sources``. The other modules make
texts of columns, and never ask which library a column came from.
"""
