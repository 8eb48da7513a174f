from .catalog.code_summary import inspect_code as inspect_code
from .catalog.entries import inspect_seed as inspect_seed
from .catalog.model import (
    Catalog as Catalog,
    Entry as Entry,
    Pair as Pair,
    Simulation as Simulation,
    StoredCode as StoredCode,
    catalog_schema as catalog_schema,
)
from .catalog.shipped import (
    load_catalog as load_catalog,
    shipped_catalogs as shipped_catalogs,
)
from .catalog.store import save_catalog as save_catalog
from .catalog.stored_codes import save_code as save_code
from .circuits.of_seeds import lean_seed as lean_seed
from .codes.block import BlockCode as BlockCode
from .codes.channel import PauliChannel as PauliChannel
from .codes.convolutional import ConvolutionalCode as ConvolutionalCode
from .codes.decoder_settings import DecoderSettings as DecoderSettings
from .codes.finite import Code as Code, Decoded as Decoded
from .codes.interleaver import Interleaver as Interleaver
from .codes.lean import LeanCode as LeanCode, lean_code as lean_code
from .codes.mixture import Mixture as Mixture
from .codes.scattered import ScatteredCode as ScatteredCode
from .codes.tail_biting import TailBitingCode as TailBitingCode
from .codes.turbo import TurboCode as TurboCode
from .distance.bounds import distances as distances
from .distance.finite.bounds import code_distance as code_distance
from .distance.finite.result import CodeDistance as CodeDistance
from .distance.spectrum import Spectra as Spectra, spectra as spectra
from .distance.witness import Bound as Bound, Distances as Distances, turbo_bound as turbo_bound
from .error_rates.estimation.estimate import estimate as estimate
from .error_rates.estimation.estimate_file import read_estimates as read_estimates
from .error_rates.estimation.figure import Estimate as Estimate
from .error_rates.exit_charts.curves import ExitCurve as ExitCurve, exit_curve as exit_curve
from .error_rates.exit_charts.trajectory import decoding_trajectory as decoding_trajectory
from .error_rates.exit_charts.tunnel import exit_threshold as exit_threshold
from .error_rates.results.crossing import pseudo_threshold as pseudo_threshold
from .error_rates.results.random_codes import random_code_wer as random_code_wer
from .error_rates.results.results_file import read_results as read_results
from .error_rates.results.tally import PostSelection as PostSelection, Tally as Tally
from .error_rates.simulation.experiment import Experiment as Experiment
from .error_rates.simulation.monte_carlo import simulate as simulate
from .error_rates.simulation.shot_replay import ShotReplay as ShotReplay, replay_shot as replay_shot
from .interchange.clifford import from_stim as from_stim
from .interchange.decoding.sinter_decoder import SinterDecoder as SinterDecoder
from .interchange.decoding.sinter_tasks import sinter_task as sinter_task
from .interchange.decoding.syndrome_files import decode_file as decode_file
from .interchange.generators import (
    from_generators as from_generators,
    stabilizer_generators as stabilizer_generators,
)
from .interchange.importing import import_seeds as import_seeds
from .interchange.lookup import load_code as load_code, load_seed as load_seed
from .interchange.plots.exit_charts import plot_exit as plot_exit
from .interchange.plots.figures import save_figure as save_figure
from .interchange.plots.rates import plot_results as plot_results
from .interchange.plots.spectra import plot_spectra as plot_spectra
from .interchange.readers.channel_file import read_channel as read_channel
from .interchange.readers.interleaver_file import read_interleaver as read_interleaver
from .interchange.readers.seed_files import read_seeds as read_seeds
from .interchange.result_tables import to_dataframe as to_dataframe
from .interchange.writers.circuits import (
    encoding_circuit as encoding_circuit,
    seed_circuit as seed_circuit,
    stim_experiment as stim_experiment,
    to_qasm as to_qasm,
)
from .interchange.writers.files import export_code as export_code
from .interchange.writers.graphviz import to_graphviz as to_graphviz
from .interchange.writers.matrices import (
    logical_matrix as logical_matrix,
    stabilizer_matrix as stabilizer_matrix,
)
from .interchange.writers.seed_forms import export_seed as export_seed
from .interchange.writers.tables import catalog_table as catalog_table
from .search.design.blocks.block_code import (
    BlockReport as BlockReport,
    design_block_code as design_block_code,
)
from .search.design.reports import CodeReport as CodeReport, DesignReport as DesignReport
from .search.design.seed_pair import design as design
from .search.design.whole_code import design_code as design_code
from .search.find import SearchReport as SearchReport, find as find
from .search.validation import Standing as Standing, validate as validate
from .seeds.classical import from_classical as from_classical, from_filter as from_filter
from .seeds.classification import Classification as Classification, classify as classify
from .seeds.diagram import state_diagram as state_diagram
from .seeds.kernel import Edge as Edge
from .seeds.sampling import sample_seeds as sample_seeds
from .seeds.seed import Seed as Seed
from .support.errors import (
    AboveThresholdWarning as AboveThresholdWarning,
    CatastrophicSeedWarning as CatastrophicSeedWarning,
    EngineDisagreement as EngineDisagreement,
    InputError as InputError,
)
from .verification.catalogs import Verification as Verification, verify as verify
from .verification.proofs import verify_proofs as verify_proofs
from .version import __version__ as __version__
