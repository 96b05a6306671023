"""What describes a downlink: its keys, its files, the known missions and its budget."""
