"""The reports of runs and studies, as a web page, a PDF or a workbook."""
