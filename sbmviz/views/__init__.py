"""The dashboard and the notebook widget. Views draw snapshots, and leave the computing to `sbmviz.live`."""
