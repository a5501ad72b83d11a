//! Small applications from many fields.

programs! {
    american_put,
    attention_head,
    biquad_chain,
    camera_reprojection,
    cournot_market,
    drug_dosing,
    exchange_economy,
    kmeans_soft,
    lennard_jones,
    lens_paraxial,
    pagerank,
    pump_quantities,
    rocket_units,
    signed_distance,
}
