"""Is a measure repeatable between visits or trials?"""
