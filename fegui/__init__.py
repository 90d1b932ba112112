"""fegui"""
