"""What happens to a design when its network loses a site or a link?"""
