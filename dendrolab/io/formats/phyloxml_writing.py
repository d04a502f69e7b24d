"""The writer of PhyloXML, which stands beside its reader."""

from .xml_trees import format_phyloxml as format_phyloxml
