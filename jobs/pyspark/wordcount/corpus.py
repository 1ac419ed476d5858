"""Made-up prose, in which a few words are very common and most are rare."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from pyspark import RDD, SparkContext

WORDS_PER_LINE = 12
VOCABULARY = 20_000
SYLLABLES = tuple(consonant + vowel for consonant in "tnsrldkm" for vowel in "eaoiu")


@dataclass(frozen=True)
class Corpus:
    seed: int
    chapters: int = 4
    lines_per_chapter: int = 30_000

    def lines(self, sc: SparkContext) -> RDD[str]:
        return sc.parallelize(range(self.chapters), self.chapters).flatMap(self.chapter)

    def chapter(self, number: int) -> Iterator[str]:
        generator = random.Random(self.seed * 1000 + number)
        words = [spell(rank) for rank in range(VOCABULARY)]
        for _ in range(self.lines_per_chapter):
            # Ranks follow Zipf's law.
            ranks = (int(VOCABULARY ** generator.random()) for _ in range(WORDS_PER_LINE))
            yield " ".join(words[rank] for rank in ranks).capitalize() + "."


def spell(rank: int) -> str:
    """Spells a rank in syllables, so that common words are short."""
    rest, last = divmod(rank, len(SYLLABLES))
    return (spell(rest) if rest else "") + SYLLABLES[last]
