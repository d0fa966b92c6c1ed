"""XLSX, ODS and XLS: the sheet that holds the table, and what its cells are worth as shown.

python-calamine gives no number formats, no sign of a formula or of a hidden row, and only whole
sheets. openpyxl refuses Strict Open XML and some styles. So the XML is read here, as a stream.
"""
