"""Files that are sent by the CCSDS File Delivery Protocol (727.0-B)."""
