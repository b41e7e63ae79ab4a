"""Taking a reference set into use, in the editor and in the guide."""

from django.contrib import messages

from analysis.errors import InputError, counted, listing
from analysis.tables.weights import WeightSet
from surveyapp.dashboard.desk import Desk
from surveyapp.dashboard.forms import UploadForm
from surveyapp.studies.designing import with_weights_from
from surveyapp.studies.references import KEPT, load_reference, take_kept_table, upload_reference


def use_reference(desk: Desk, key: str, upload: UploadForm | None = None) -> tuple[str, list[str]]:
    """The uploaded table, or else the one with that key. Returns its key, and its reader's notes."""
    notes: list[str] = []
    if upload and upload.cleaned_data["file"]:
        key, notes = upload_reference(desk.study, desk.user, upload.source())
    elif key.startswith(KEPT):
        key = take_kept_table(desk.study, desk.user, key)
    elif not key:
        raise InputError("Upload a table, or choose one of the sets.")
    _renew_anchors(desk, load_reference(desk.study, key))
    return key, notes


def _renew_anchors(desk: Desk, reference: WeightSet) -> None:
    earlier = desk.definition.anchors
    desk.revise(
        f"Renewed the anchors from {reference.name}",
        lambda latest: with_weights_from(latest, reference, is_frozen=desk.latest.is_frozen),
    )
    renewed = [anchor.state for anchor in desk.definition.anchors if anchor not in earlier]
    if renewed:
        messages.warning(
            desk.request,
            f"This {reference.name} differs from the one that your anchors came from. "
            f"Updated {counted(len(renewed), 'anchor')} to it: {listing(renewed, 4)}.",
        )
