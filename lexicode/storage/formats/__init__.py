"""Reading and writing codes in the formats of other programs.

The formats are in text, table (CSV), json_object, certificate, npy and scripts (GAP, Sage and Magma).
A *layout* (see layout.py) is what is known so far about a file: q, n, k, d and how its entries are written.

Text is read in stages:

1. lines separates the data from the header and the comments.
2. statements takes out titles (see titles.py) and definitions, and replaces each name by its value.
3. labels rewrites the labels that only their place tells from data.
4. tokens cuts each line into brackets, headings and the text between them.
5. nesting follows the brackets, with the help of calls, rows, elements and gathering. It yields *items*:
   groups of rows that the file shows to belong together. An item may be a word, a row or the whole code.
6. shape decides which of those the items are, and so settles n and k. Under --points, spans does.

Generators take the same path as words: see generators.py.
"""
