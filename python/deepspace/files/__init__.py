"""Where bytes come from: a disk, a server, an archive, a compressed file or an open object."""
