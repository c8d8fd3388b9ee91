"""Files and tables for other programs: delimited text, Parquet, workbooks and Spark tables."""
