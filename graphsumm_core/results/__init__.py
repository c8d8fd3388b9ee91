"""What results can do. A kind is one subclass of `Result`, often by way of `EdgeResult` or `GroupResult`."""
