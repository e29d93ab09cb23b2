"""Reading measurements, as instruments and spreadsheets save them."""
