"""The columns of the stride tables."""

EVENT_COLUMNS = ("recording", "side", "contact_s", "toe_off_s", "site")
MEASURES = (
    "cadence_steps_min",
    "stride_time_s",
    "contact_time_s",
    "flight_time_s",
    "duty_factor",
    "peak_acc_g",
    "strike_angle_deg",
    "eversion_range_deg",
    "peak_eversion_velocity_deg_s",
)
