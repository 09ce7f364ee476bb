"""One file per scheme, which defines a kernel of the file's name. Files that start with _ hold shared parts."""
