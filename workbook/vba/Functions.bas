Attribute VB_Name = "Functions"
' Generated from xlsemibound/udfs.py by: python -m xlsemibound.hosts.excel
Option Explicit

Public Function SEMIBOUND_UPPER(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    SEMIBOUND_UPPER = CallFunction("SEMIBOUND_UPPER", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function SEMIBOUND_LOWER(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    SEMIBOUND_LOWER = CallFunction("SEMIBOUND_LOWER", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function SEMIBOUND_RANGE(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    SEMIBOUND_RANGE = CallFunction("SEMIBOUND_RANGE", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function WORSTCASE_DIST(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    WORSTCASE_DIST = CallFunction("WORSTCASE_DIST", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function BESTCASE_DIST(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    BESTCASE_DIST = CallFunction("BESTCASE_DIST", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function WORSTCASE_CURVE(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level, Optional points)
    WORSTCASE_CURVE = CallFunction("WORSTCASE_CURVE", Array(facts, measure, at, cap, coinsurance, trend, level, points), False)
End Function

Public Function BESTCASE_CURVE(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level, Optional points)
    BESTCASE_CURVE = CallFunction("BESTCASE_CURVE", Array(facts, measure, at, cap, coinsurance, trend, level, points), False)
End Function

Public Function SEMIBOUND_EXPLAIN(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    SEMIBOUND_EXPLAIN = CallFunction("SEMIBOUND_EXPLAIN", Array(facts, measure, at, cap, coinsurance, trend, level), True)
End Function

Public Function SEMIBOUND_CHECK(facts)
    SEMIBOUND_CHECK = CallFunction("SEMIBOUND_CHECK", Array(facts), True)
End Function

Public Function SEMIBOUND_ALPHA(facts, measure, Optional at, Optional cap, Optional coinsurance, Optional trend, Optional level)
    SEMIBOUND_ALPHA = CallFunction("SEMIBOUND_ALPHA", Array(facts, measure, at, cap, coinsurance, trend, level), False)
End Function

Public Function SEMIBOUND_FACTS(claims, Optional moments, Optional knots, Optional confidence)
    SEMIBOUND_FACTS = CallFunction("SEMIBOUND_FACTS", Array(claims, moments, knots, confidence), False)
End Function

Public Function SEMIBOUND_LISTING(claims)
    SEMIBOUND_LISTING = CallFunction("SEMIBOUND_LISTING", Array(claims), True)
End Function

Public Function SEMIBOUND_SUGGEST(claims)
    SEMIBOUND_SUGGEST = CallFunction("SEMIBOUND_SUGGEST", Array(claims), False)
End Function

Public Function SEMIBOUND_BURN(claims, layers, Optional confidence)
    SEMIBOUND_BURN = CallFunction("SEMIBOUND_BURN", Array(claims, layers, confidence), False)
End Function

Public Function SEMIBOUND_COMPARE(facts, layers, curve)
    SEMIBOUND_COMPARE = CallFunction("SEMIBOUND_COMPARE", Array(facts, layers, curve), False)
End Function

Public Function SEMIBOUND_RATIO(facts, measure, Optional at, Optional cap, Optional base_at, Optional base_cap, Optional trend)
    SEMIBOUND_RATIO = CallFunction("SEMIBOUND_RATIO", Array(facts, measure, at, cap, base_at, base_cap, trend), False)
End Function

Public Function SEMIBOUND_TOWER(facts, layers, Optional claim_count)
    SEMIBOUND_TOWER = CallFunction("SEMIBOUND_TOWER", Array(facts, layers, claim_count), False)
End Function

Public Function SEMIBOUND_PRICE(claims, layers, settings, Optional experience, Optional facts, Optional profile, Optional profile_facts, Optional part)
    SEMIBOUND_PRICE = CallFunction("SEMIBOUND_PRICE", Array(claims, layers, settings, experience, facts, profile, profile_facts, part), False)
End Function

Public Function SEMIBOUND_TREATY(facts, layers)
    SEMIBOUND_TREATY = CallFunction("SEMIBOUND_TREATY", Array(facts, layers), False)
End Function

Public Function SEMIBOUND_EXPOSURE(profile, layers, facts)
    SEMIBOUND_EXPOSURE = CallFunction("SEMIBOUND_EXPOSURE", Array(profile, layers, facts), False)
End Function

Public Function SEMIBOUND_WHY(function_, Optional first, Optional second, Optional third, Optional fourth, Optional fifth, Optional sixth, Optional seventh, Optional eighth, Optional ninth, Optional tenth, Optional eleventh)
    SEMIBOUND_WHY = CallFunction("SEMIBOUND_WHY", Array(function_, first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth, eleventh), True)
End Function

Public Function SEMIBOUND_YEAR(facts, measure, Optional at, Optional width, Optional aad, Optional aal, Optional reinstatements, Optional rate, Optional level, Optional share, Optional trend)
    SEMIBOUND_YEAR = CallFunction("SEMIBOUND_YEAR", Array(facts, measure, at, width, aad, aal, reinstatements, rate, level, share, trend), False)
End Function

Public Function SEMIBOUND_LOADED(facts, layers, load)
    SEMIBOUND_LOADED = CallFunction("SEMIBOUND_LOADED", Array(facts, layers, load), False)
End Function
