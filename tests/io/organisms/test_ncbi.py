import time
from types import SimpleNamespace

import pytest

from motifcore import InputError
from motifcore.cli.main import main
from motifcore.io.organisms import catalogue, library, ncbi, transfer
from tests.toy_organisms import BASES, FOLDER, STEM, FakeNcbi, fake_ncbi, report


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with fake_ncbi(monkeypatch) as server:
        yield server


def fetch(**options):
    (assembly,) = ncbi.find_assemblies("human")
    return ncbi.fetch_organism(ncbi.suggested_name(assembly), ncbi.plan_for(assembly), **options)


def genome_requests(server):
    return [wanted for method, path, wanted in server.requests if method == "GET" and path.endswith("fna.gz")]


def test_the_command_says_what_and_how_much_before_it_fetches(server, capsys):
    assert main(["organisms", "fetch", "human"]) == 2
    assert "GRCh38.p14 (GCF_000001405.40): its genome (1 MB)" in capsys.readouterr().err
    assert not genome_requests(server)
    assert main(["organisms", "fetch", "human", "--yes"]) == 0
    assert catalogue.describe("human") == ("Homo sapiens", "vertebrates")
    assert catalogue.organism_regions(b"CM000663.2\t5\t25\n", "human").sequences == (BASES[5:25],)
    assert [path.name for path in library.library_folder().iterdir() if path.is_dir()] == ["human"]


def test_ensembl_ids_come_from_gene_info_which_may_be_missing(server):
    fetch()
    assert catalogue.organism_promoters("ENSG00000051180.17", "human").sample.sequences == (BASES[500:1000],)
    server.gene_info = None
    assert catalogue.organism_promoters("RAD51 FANCR", fetch().key).unknown == {"FANCR": ()}


def test_pages_are_followed_up_to_a_limit_and_an_unfamiliar_species_gets_its_group(server):
    server.taxa["Aves"] = [report(f"GCF_{number:09}.1", "Corvus corax") for number in range(70)]
    assert len(set(ncbi.find_assemblies("Aves"))) == ncbi.MOST_ASSEMBLIES
    server.taxa["raven"] = [report("GCF_000001405.40", "Corvus corax")]
    (raven,) = ncbi.find_assemblies("raven")
    assert (ncbi.plan_for(raven).group, ncbi.suggested_name(raven)) == ("vertebrates", "corvus-corax")


def test_a_busy_service_is_asked_again_and_a_cut_download_goes_on(server):
    server.faults = {"dataset_report": [429, 503], "fna.gz": ["cut"] * 5}
    assert fetch().genes == 40
    starts = [int(wanted[6:-1] or 0) for wanted in genome_requests(server)]
    assert len(starts) == 6
    assert starts == sorted(set(starts))


def test_a_stopped_fetch_adds_nothing_and_resumes_later(server):
    def stop(fraction, _remark):
        if fraction > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fetch(progress=stop)
    assert library.added_keys() == []
    fetch()
    assert [bool(wanted) for wanted in genome_requests(server)] == [False, True]


def test_a_server_that_ignores_ranges_or_garbles_once_still_gives_the_genome(server):
    server.honours_ranges, server.faults = False, {"fna.gz": ["cut", "garbled"]}
    fetch()
    assert catalogue.organism_promoters("RAD51", "human").sample.sequences == (BASES[500:1000],)


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ({"dataset_report": [503] * 4}, "busy or down"),
        ({"dataset_report": [b"<html>Log in</html>"]}, "could not be understood"),
        ({"links": [b"{}"]}, "lists no files"),
        ({"gff.gz": [404]}, "error 404"),
        ({"fna.gz": ["garbled"] * 2}, "checksum"),
    ],
)
def test_a_failure_says_why_and_which_files_to_get(server, faults, cause):
    server.faults = faults
    with pytest.raises(InputError, match=f"{cause}.*genomic.fna.gz.*genomic.gff.gz"):
        fetch()
    assert library.added_keys() == []


def test_offline(server):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match=r"no connection.*get two files"):
        fetch()


def test_neither_a_name_nor_an_answer_can_choose_the_host(server):
    with FakeNcbi() as other:
        other.timeout = 0
        for typed in (other.url, "../links", "a?b", ""):
            with pytest.raises(InputError, match="not an organism's name"):
                ncbi.find_assemblies(typed)
        assert server.requests == []
        server.link = other.url + FOLDER
        plan = ncbi.plan_for(ncbi.find_assemblies("human")[0])
        assert plan.files[0].address == f"{server.url}{FOLDER}/{STEM}_genomic.fna.gz"
        assert all(file.address.startswith(f"{server.url}/") for file in plan.files)
        server.faults, server.moved_to = {"fna.gz": [302]}, other.url
        with pytest.raises(InputError, match="not followed"):
            fetch()
        other.handle_request()
        assert other.requests == []


def test_nothing_is_sent_once_fetching_is_off(server, monkeypatch):
    monkeypatch.setenv("MOTIFCORE_ORGANISMS", "files")
    with pytest.raises(InputError, match="turned off"):
        fetch()
    assert server.requests == []


def test_requests_keep_their_distance(monkeypatch):
    waits = []
    monkeypatch.setattr(transfer, "SECONDS_BETWEEN_REQUESTS", 1000)
    # Not `time.sleep` itself, which other threads call too.
    monkeypatch.setattr(transfer, "time", SimpleNamespace(sleep=waits.append, monotonic=time.monotonic))
    for _ in range(2):
        ncbi.find_assemblies("human")
    assert waits[-1] > 900
