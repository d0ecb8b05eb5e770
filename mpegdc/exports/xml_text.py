"""The text of the XML files for editors."""

from xml.etree.ElementTree import Element, indent, tostring


def document(root: Element) -> str:
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE {root.tag}>\n{tostring(root, encoding="unicode")}\n'
