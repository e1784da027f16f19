"""The dashboard's tabs in order: each one's title, and its `View`, which is imported when it is first opened."""

TABS = {
    "explore": ("Explore", "explore:ExploreTab"),
    "data": ("Data", "data.tab:DataTab"),
    "groups": ("Groups", "groups:GroupsTab"),
    "posterior": ("Posterior", "posterior.tab:PosteriorTab"),
    "compare": ("Compare", "compare.tab:CompareTab"),
    "overlap": ("Overlap", "several.overlap:OverlapTab"),
    "dynamic": ("Time", "several.dynamic:DynamicTab"),
    "download": ("Download", "data.download:DownloadTab"),
    "learn": ("Learn", "learn.tab:LearnTab"),
}
# A notebook can show only the components whose classes existed when the widget appeared, so these load at once.
COMPONENTS = ("data.download_list", "data.dropzone", "learn.tables")
