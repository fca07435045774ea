"""Help on the arguments that several worksheet functions share."""

FACTS = {
    "facts": "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough "
    "for facts such as mean, sd, min, max and mode.",
}
LAYERS = {
    "layers": "One row for each layer: width, attachment, share. A blank width is unlimited and a blank "
    "share is 100%. Under a header, a column may name the layers.",
}
QUERY = FACTS | {
    "measure": 'What to bound, such as "payment", "layer", "ler", "prob above" or "tvar"; or a two-column '
    "range of loss and payout points.",
    "at": "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order "
    "of a moment. Blank in a policy means no deductible.",
    "cap": "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a "
    "policy means no cap.",
    "coinsurance": "The insurer's share, from 0 to 100%, applied last. Blank means 100%.",
    "trend": "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the "
    "loss before trend.",
    "level": "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and "
    "retained tvar.",
}
ANNUAL_LAYERS = (
    "One row for each layer: width, attachment, share. Under a header, columns may add name, aad, aal, "
    "reinstatements and rate."
)


ANNUAL_FACTS = {
    "facts": "The facts table of one loss, with a row claim count: the expected number in a year. The count "
    "is Poisson unless a row claim count variance says otherwise.",
}
