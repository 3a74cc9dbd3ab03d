"""Recognises what students write as in a textbook, and shows them their own line in msn."""
