"""Prints Normalization.txt, from the Unicode Character Database that Python carries."""
import sys
import unicodedata

print(f"# From the Unicode Character Database {unicodedata.unidata_version}, (c) Unicode, Inc., under the Unicode License.")
print("# Written by normalization.py. All numbers are hexadecimal.")
print("# ':' gives a combining class, and '~' a compatibility decomposition.")
print("# '>' gives a canonical decomposition, and '=' one that is also composed again.")
for point in range(sys.maxunicode + 1):
    letter = chr(point)
    if unicodedata.combining(letter):
        print(f"{point:04X} : {unicodedata.combining(letter):X}")
    parts = unicodedata.decomposition(letter).split()
    if parts and parts[0].startswith("<"):
        print(f"{point:04X} ~", *parts[1:])
    elif parts:
        print(f"{point:04X}", "=" if unicodedata.is_normalized("NFC", letter) else ">", *parts)
