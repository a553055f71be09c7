"""From the analysis to a document, and to the rows of the CSV files."""
