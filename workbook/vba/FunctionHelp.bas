Attribute VB_Name = "FunctionHelp"
' Generated from xlsemibound/udfs.py by: python -m xlsemibound.hosts.excel
Option Explicit
Option Private Module

Public Sub DescribeFunctions()
    DescribeFunction "SEMIBOUND_UPPER", "The most that the measure can be, over all distributions that meet the facts. Ranges of terms give a table of bounds.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "SEMIBOUND_LOWER", "The least that the measure can be, over all distributions that meet the facts. Ranges of terms give a table of bounds.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "SEMIBOUND_RANGE", "The lower and upper bound side by side: one row for each set of terms, with no header.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "WORSTCASE_DIST", "The distribution behind the upper bound: weight, component, mean, sd, from and to of each part.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "BESTCASE_DIST", "The distribution behind the lower bound: weight, component, mean, sd, from and to of each part.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "WORSTCASE_CURVE", "Rows of x, pdf and cdf, ready to chart, of the distribution behind the upper bound.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.", _
        "How many rows to give, from 2 to 100,000; there are more only if the steps need them. Blank means 200.")
    DescribeFunction "BESTCASE_CURVE", "Rows of x, pdf and cdf, ready to chart, of the distribution behind the lower bound.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.", _
        "How many rows to give, from 2 to 100,000; there are more only if the steps need them. Blank means 200.")
    DescribeFunction "SEMIBOUND_EXPLAIN", "The question in words, both bounds with their gaps, and how each moves with each fact. Where there is no answer, it says why.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "SEMIBOUND_CHECK", "OK if some distribution meets the facts. Otherwise the rows that conflict, and the range in which one of them would have to lie.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.")
    DescribeFunction "SEMIBOUND_ALPHA", "The smallest lognormal sd whose worst case has one peak, found by bisection. It is the sd itself where only a single lognormal has one.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "What to bound, such as ""payment"", ""layer"", ""ler"", ""prob above"" or ""tvar""; or a two-column range of loss and payout points.", _
        "The deductible, attachment, threshold or strike; the level of value at risk and tvar; the order of a moment. Blank in a policy means no deductible.", _
        "The largest covered loss; for a layer, its width; for an ilf, the increased limit. Blank in a policy means no cap.", _
        "The insurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.", _
        "The probability level, such as 99.5%, of payment at risk, payment tvar, retained at risk and retained tvar.")
    DescribeFunction "SEMIBOUND_FACTS", "A facts table from a claims listing: moments, and the limited mean and exceedance rate at knots. It never sets max, since the largest claim seen is no limit.", "Semiparametric bounds", Array( _
        "A column of amounts; totals and a header are skipped. Under a header it may have others beside it: ""year"", ""limit"", ""censored"", ""count"" or ""probability"". Or bands: ""lower"", ""upper"", ""count"" and ""total"".", _
        "How many population moments to give, from 0 to 8. Blank means 2: the mean and sd.", _
        "Amounts at which to give the limited mean and the probability of a larger claim.", _
        "A level such as 90%. The facts are then ranges that all hold together with at least this probability. Blank takes the listing as the whole population.")
    DescribeFunction "SEMIBOUND_LISTING", "What was read from a claims listing: its count, total and largest claim, each row left out, and every caution. Or why it is refused.", "Semiparametric bounds", Array( _
        "A column of amounts; totals and a header are skipped. Under a header it may have others beside it: ""year"", ""limit"", ""censored"", ""count"" or ""probability"". Or bands: ""lower"", ""upper"", ""count"" and ""total"".")
    DescribeFunction "SEMIBOUND_SUGGEST", "Starting values that suit a listing: round knots, layers, deductibles and caps, and a fitted curve. The rows are always the same. None of them is a fact.", "Semiparametric bounds", Array( _
        "The listing, as for SEMIBOUND_FACTS.")
    DescribeFunction "SEMIBOUND_BURN", "Each layer's hits and observed cost per claim, with a confidence interval for that layer alone. The interval is valid for any distribution and any number of claims.", "Semiparametric bounds", Array( _
        "The listing, as for SEMIBOUND_FACTS: one column of amounts, or a table under a header.", _
        "One row for each layer: width, attachment, share. A blank width is unlimited and a blank share is 100%. Under a header, a column may name the layers.", _
        "The least probability with which one layer's interval holds its expected cost. Blank means 90%.")
    DescribeFunction "SEMIBOUND_COMPARE", "A fitted curve's cost for each layer, both bounds, and whether it is inside, below or above them.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "One row for each layer: width, attachment, share. A blank width is unlimited and a blank share is 100%. Under a header, a column may name the layers.", _
        "Rows of label and value: family (lognormal, gamma, Weibull, Pareto, Lomax, generalised Pareto or Burr), its parameters by name, and optionally a threshold and the prob above it.")
    DescribeFunction "SEMIBOUND_RATIO", "The least and the most that one cover can cost over a base cover, under the same distribution. There is one row for each set of terms, with no header.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "An expected cost, such as ""payment"", ""layer"" or ""limited"". Both covers are of this kind.", _
        "The cover's deductible or attachment. Blank in a policy means no deductible.", _
        "The cover's largest covered loss; for a layer, its width. Blank means no cap.", _
        "The base cover's deductible or attachment. Blank in a policy means no deductible.", _
        "The base cover's largest covered loss; for a layer, its width. Blank means no cap.", _
        "Growth of the loss under the first cover alone. With equal terms, this gives leveraged trend.")
    DescribeFunction "SEMIBOUND_TOWER", "An exhibit of bounds on each layer of a tower. The total is bounded jointly, not summed.", "Semiparametric bounds", Array( _
        "The facts table, with columns fact, value, high, at, cap, coinsurance. Two columns are enough for facts such as mean, sd, min, max and mode.", _
        "One row for each layer: width, attachment, share. A blank width is unlimited and a blank share is 100%. Under a header, a column may name the layers.", _
        "The expected number of claims, which turns costs per loss into costs for the period.")
    DescribeFunction "SEMIBOUND_PRICE", "A submission priced: each layer's burning cost, estimate, bounds and technical premium. Look its columns up by heading. Other parts give the experience by year, the assumptions and the cautions.", "Semiparametric bounds", Array( _
        "The loss run, with its header. It may be blank if there is a profile.", _
        "One row for each layer: width, attachment, share. Under a header, columns may add name, aad, aal, reinstatements and rate. They may also add quote, brokerage and expenses.", _
        "Rows of a label and its value, such as year column, growth, index, min, load and brokerage.", _
        "One row a year, under a header: year, exposure, index, reported, development, threshold.", _
        "What is known besides the claims, such as a tail alpha, a max or a claim count.", _
        "The risk profile, under a header: sum insured or limit, premium and loss ratio.", _
        "What is known of the exposure curve, such as a swiss re curve.", _
        """layers"", ""experience"", ""assumptions"" or ""cautions"". Blank means the layers.")
    DescribeFunction "SEMIBOUND_TREATY", "A treaty's exhibit: bounds on each layer's annual cost, premium, rate on line and chance of a loss. The last columns say how far each may be from sharp.", "Semiparametric bounds", Array( _
        "The facts table of one loss, with a row claim count: the expected number in a year. The count is Poisson unless a row claim count variance says otherwise.", _
        "One row for each layer: width, attachment, share. Under a header, columns may add name, aad, aal, reinstatements and rate.")
    DescribeFunction "SEMIBOUND_EXPOSURE", "Exposure rating with no curve chosen: bounds on each layer's expected loss, before annual terms.", "Semiparametric bounds", Array( _
        "The risk profile, under a header: sum insured or limit, premium and loss ratio.", _
        "One row for each layer: width, attachment, share. Under a header, columns may add name, aad, aal, reinstatements and rate.", _
        "What is known of the destruction ratio, such as a swiss re curve; for casualty, of the ground-up loss.")
    DescribeFunction "SEMIBOUND_WHY", "OK, or the sentence behind the error that a function gives with these arguments. Where the function gives a table, it is the first error in that table.", "Semiparametric bounds", Array( _
        "The name of the function, in quotation marks: ""SEMIBOUND_UPPER"", or just ""upper"".", _
        "That function's first argument, as it is in the call.", _
        "That function's second argument, as it is in the call.", _
        "That function's third argument, as it is in the call.", _
        "That function's fourth argument, as it is in the call.", _
        "That function's fifth argument, as it is in the call.", _
        "That function's sixth argument, as it is in the call.", _
        "That function's seventh argument, as it is in the call.", _
        "That function's eighth argument, as it is in the call.", _
        "That function's ninth argument, as it is in the call.", _
        "That function's tenth argument, as it is in the call.", _
        "That function's eleventh argument, as it is in the call.")
    DescribeFunction "SEMIBOUND_YEAR", "Bounds on a year of losses: lower, upper, lowest attained and highest attained, for each set of terms. The first two are valid bounds. They are sharp where they meet the last two.", "Semiparametric bounds", Array( _
        "The facts table of one loss, with a row claim count: the expected number in a year. The count is Poisson unless a row claim count variance says otherwise.", _
        """annual cost"", ""annual premium"", ""annual sd"", ""annual at risk"", ""annual tvar"", ""largest above"" or ""largest at risk"". Or two columns: the year's total, and a payout on it.", _
        "The attachment of each loss; for largest above, the threshold. Blank means from the ground up.", _
        "The most that one loss pays. Blank means unlimited.", _
        "The annual deductible, taken from the year's sum of what each loss pays. Blank means none.", _
        "The annual limit, above that deductible. Blank means none, or what the reinstatements give.", _
        "How many times the width is restored. The annual limit is then that many widths and one more.", _
        "What a whole reinstatement costs, as a share of the up-front premium: 100%, or 0 if it is free.", _
        "The probability level, such as 99.5%, of annual at risk, annual tvar and largest at risk.", _
        "The reinsurer's share, from 0 to 100%, applied last. Blank means 100%.", _
        "Growth of the loss before the terms apply: 10% multiplies it by 1.1. The facts describe the loss before trend.")
    DescribeFunction "SEMIBOUND_LOADED", "Bounds on each layer's cost with a risk load: lower, upper, lowest attained and highest attained.", "Semiparametric bounds", Array( _
        "The facts table of one loss. With a claim count or a frequency, the year is loaded.", _
        "One row for each layer: width, attachment, share. Under a header, columns may add name, aad, aal, reinstatements and rate.", _
        "One row: ""sd"", k; ""proportional hazard"", r; ""wang"", k; ""dual power"", m; or ""tvar blend"", p, d.")
End Sub
