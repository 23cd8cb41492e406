"""What leaves the room: tables, production-model files, the workbook, the report and the R check."""
