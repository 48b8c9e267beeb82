"""The address tables of the Modbus manuals, transcribed apart from the maps and with the known
misprints corrected. Only the keys are vrftop's.

A block is one table of one kind of unit. Its rows stand at the first unit's addresses, and `starts`
says where the table begins for the first, a middle and the last unit.
"""

from dataclasses import dataclass

from support import sites


@dataclass
class Row:
    address: int
    key: str
    raw: object = None  # an example; a list for several words, None for a bit
    value: object = None  # what the example means
    unit: str = None
    bit: int = None  # within a word
    alarm: str = None


@dataclass
class Block:
    kind: str
    table: str
    stride: int
    starts: dict
    rows: list

    def offsets(self):
        return {unit: start - min(self.starts.values()) for unit, start in self.starts.items()}

    def cells(self):
        """Every address that the table has, for every unit."""
        return {offset + row.address + word
                for offset in range(0, max(self.offsets().values()) + 1, self.stride)
                for row in self.rows
                for word in range(len(row.raw) if isinstance(row.raw, list) else 1)}


def words(*rows):
    return [Row(*row) for row in rows]


def five(address, key, raw, value, unit=None):
    """The five air boxes, each with a value one above the last."""
    return [Row(address + i, key.format(i + 1), raw + i, value + i, unit) for i in range(5)]


def bits(first, keys):
    """Consecutive bits: "-" is reserved, "!" marks a fault, "*" a notice, and "#" five boxes."""
    keys = [key.replace("#", n) for key in keys.split() for n in ("12345" if "#" in key else "1")]
    return [Row(address, key.lstrip("!*"), alarm={"!": "fault", "*": "notice"}.get(key[0]))
            for address, key in enumerate(keys, first) if key != "-"]


def word_bits(address, keys, first=0):
    return [Row(address, row.key, bit=row.address, alarm=row.alarm) for row in bits(first, keys)]


def lone(kind, table, rows):
    return Block(kind, table, 1, {kind: 0}, rows)


def blocks(kind, ids):
    """Makes the blocks of one kind, from the start addresses of the units `ids`."""
    return lambda table, stride, starts, rows: Block(kind, table, stride, dict(zip(ids, starts)),
                                                     rows)


system = blocks("sys", ("sys1", "sys8", "sys16"))
module = blocks("module", ("sys1.1", "sys8.2", "sys16.4"))
mini_indoor = blocks("idu", ("idu1", "idu64", "idu128"))
mini_fresh = blocks("fau", ("fau1", "fau64", "fau128"))
pro_indoor = blocks("idu", ("idu1", "idu128", "idu255"))
pro_fresh = blocks("fau", ("fau1", "fau128", "fau255"))
pro_hydro = blocks("hydro", ("hydro1", "hydro128", "hydro255"))
chiller_module = blocks("mod", ("mod0", "mod7", "mod15"))

INDOOR_WORDS = words(
    (102, "power", 0x55, "off"), (103, "mode", 4, "heat"), (104, "setpoint", 220, 22, "°C"),
    (106, "cool_limit", 160, 16, "°C"), (107, "heat_limit", 300, 30, "°C"),
    (108, "dry_limit", 190, 19, "°C"), (116, "room_temp", 279, 27.9, "°C"),
    (117, "door_card", 2, "inserted"), (123, "capacity", 335, 33.5, "kW"))
STATIC_PRESSURE = words((124, "static_pressure_ac", 9, 9), (125, "static_pressure_dc", 13, 13))
SYSTEM_NUMBER = words((118, "system", 16, 16))
SYSTEM_PRESENT = system("coil", 1, (88, 95, 103), words((88, "present", 1, True)))


def photovoltaics(first):
    return words(
        (first, "grid_voltage", 115, 230, "V"), (first + 1, "pv_voltage", 612, 612, "V"),
        (first + 2, "grid_current", 10 << 8 | 204, 10.8, "A"),
        (first + 3, "grid_power", 32618, -1500, "W"), (first + 4, "pv_power", 65535, 655350, "W"),
        (first + 5, "grid_energy", 65535, 32767000, "Ws"),
        (first + 6, "pv_energy", 72, 72000, "Ws"), (first + 7, "pv_current", 0x0380, 3.5, "A"),
        (first + 8, "pv_limit", 875, 87.5, "%"))


PHOTOVOLTAIC_BITS = "grid_connection mppt pv_limited energy_counted"

# The Aermec MVA, and the Gree Mini that grew from it.

MINI_WORDS, MINI_BITS = ("holding", 25, (102, 1677, 3277)), ("coil", 64, (288, 4320, 8416))
MINI_SYSTEM_WORDS = ("holding", 10, (3302, 3372, 3452))
MINI_SYSTEM_BITS = ("coil", 48, (8488, 8824, 9208))


def on_every_mini_unit(table, rows):
    return [mini_indoor(*table, rows), mini_fresh(*table, rows)]


MINI_FAMILY = [
    lone("gw", "holding", words((101, "first_unit", 1, 1))),
    SYSTEM_PRESENT,
    system("coil", 1, (248, 255, 263), bits(248, "!emergency_stop")),
    system(*MINI_SYSTEM_WORDS, words(
        (3302, "capacity_limit", 30, 30, "%"), (3306, "capability", 2, "heat-only"),
        (3307, "outdoor_temp", 1550, 155, "°C"), (3308, "emergency_mode", 1, "none"))),
    system(*MINI_SYSTEM_BITS, bits(8488, """
        !comm_fault !refrigerant_loss !drive_comm_fault !phase_fault *power_shortage *commissioning
        compressor !general_error""") + bits(8526, "!eeprom_fault")),
    *on_every_mini_unit(("coil", 1, (120, 183, 247)), words((120, "present", 1, True))),
    *on_every_mini_unit(MINI_WORDS, SYSTEM_NUMBER),
    *on_every_mini_unit(MINI_BITS, bits(319, "!general_error")),
    mini_indoor(*MINI_WORDS, INDOOR_WORDS),
    mini_indoor(*MINI_BITS, bits(288, """
        shield_energy_saving shield_temp shield_mode shield_power lock power_priority swing_vertical
        swing_horizontal energy_saving aux_heater_disabled power_memory filter_reset x_fan sleep
        quiet ventilation low_temp_dry shield_on shield_off shield_timer heat_8c
        """) + bits(315, "master aux_heater")),
]

MVA = [block for block in MINI_FAMILY if block.kind != "fau"] + [
    mini_indoor(*MINI_WORDS, words((105, "fan", 3, "medium-low"))),
    lone("gw", "coil", bits(9248, "output# - - - !fire_alarm input2 input3 input4 input5")),
]

MINI_2_0 = MINI_FAMILY + [
    system(*MINI_SYSTEM_WORDS, words((3303, "units_on", 255, 255))),
    system("coil", 8, (10800, 10856, 10920), bits(10800, "mirror_compressor mirror_error")),
    *on_every_mini_unit(MINI_BITS, bits(318, "!outlet_sensor_fault")),
    mini_indoor(*MINI_WORDS, STATIC_PRESSURE + words(
        (105, "fan", 3, "low"), (115, "outlet_temp", 112, 12, "°C"),
        (119, "category", 2, "cassette"))),
    mini_indoor("coil", 8, (9776, 10280, 10792), bits(9776, "mirror_power mirror_error")),
    mini_fresh(*MINI_WORDS, words((119, "category", 10, "heat-recovery-coil"))),
    mini_fresh("holding", 70, (4200, 8610, 13090), [
        *words((4200, "return_temp", 70, -30, "°C"), (4201, "controller_temp", 80, -20, "°C"),
               (4202, "supply_temp", 238, 138, "°C"), (4203, "intake_temp", 95, -5, "°C"),
               (4204, "humidity", 120, 20, "%"), (4205, "filter_dirt", 100, 0, "%"),
               (4206, "fine_filter_dirt", 200, 100, "%")),
        *five(4207, "box{}_temp", 121, 21, "°C"), *five(4212, "box{}_humidity", 141, 41, "%"),
        *words((4217, "outdoor_humidity", 190, 90, "%"), (4218, "filter_wear", 133, 33, "%"),
               (4219, "ifd_filter_dirt", 134, 34, "%"), (4220, "exhaust_temp", 129, 29, "°C"),
               (4221, "control_modes", 5, "manual-auto"), (4222, "control_mode", 3, "auto"),
               (4223, "fan", 7, "high"), (4224, "temp_source", 2, "controller"),
               (4225, "outdoor_air_quality", 6, "severe"),
               (4226, "box1_air_quality", 1, "excellent"), (4227, "box2_air_quality", 2, "good"),
               (4228, "box3_air_quality", 3, "mild"), (4229, "box4_air_quality", 4, "moderate"),
               (4230, "box5_air_quality", 5, "heavy"),
               (4231, "boxes_online", 0b11111, "1,2,3,4,5"), (4232, "boxes_working", 0b110, "2,3"),
               (4233, "air_mode", 2, "bypass"), (4234, "exhaust_fan", 4, "medium-low"),
               (4235, "pressure_mode", 3, "negative")),
        *five(4236, "box{}_address", 1, 0),
        *words((4241, "pressure_level", 6, "5"), (4242, "static_pressure", 4, "75")),
        *five(4243, "box{}_pm25", 301, 301, "µg/m³"), *five(4248, "box{}_co2", 911, 911, "ppm"),
        *words((4253, "humidity_setpoint", 1, 1, "%"),
               (4254, "outdoor_humidity_limit", 100, 100, "%"),
               (4255, "control_mode_setting", 2, "linked"), (4256, "fan_setting", 3, "medium-low"),
               (4257, "air_quality_target", 2, "good"), (4258, "outdoor_pollution", 3, "mild")),
        *five(4259, "group{}", 251, 251),
        *words((4264, "pressure_mode_setting", 2, "positive"),
               (4265, "pressure_level_setting", 1, "0"), (4266, "static_pressure_setting", 2, "25"),
               (4267, "boxes_enabled", 0b00001, "1"), (4268, "main_box", 0b100, "3"))]),
    mini_fresh("coil", 128, (11200, 19264, 27456), bits(11200, """
        !controller_sensor_fault !controller_conflict factory_reset_done !number_conflict
        !comm_fault !outdoor_comm_fault !controller_comm_fault !radio_comm_fault !board_fault
        !group_count_fault !group_series_fault !hbs_leakage_fault !hbs_voltage_fault
        !hbs_polarity_fault !hbs_detection_fault !controller_board_fault !network_address_fault
        !address_conflict !jumper_fault !airflow_switch_fault !supply_sensor_fault
        !intake_sensor_fault !humidity_sensor_fault !freeze_protection !box#_comm_fault
        !fan_protection !return_sensor_fault !outdoor_humidity_sensor_fault !ifd_fault
        !supply_overcurrent !exhaust_sensor_fault !high_level_fault !low_level_fault !box_comm_fault
        !box#_error !box#_pm25_fault !box#_co2_fault !box#_climate_fault !box#_internal_fault
        """) + bits(11263, """
        turbo self_test shield_mode shield_power lock shield_on shield_off shield_timer aux_heater
        health humidifier dedusting water_valve power_memory *filter_clean_due *filter_replace_due
        boost_fan bypass_valve low_temp_valve *not_unlocked purify_valve *ifd_clean_due
        *fine_filter_replace_due purify energy_saving free_cooling night_cooling
        """) + bits(11290, """
        power_setting turbo_setting shield_mode_setting shield_power_setting lock_setting
        shield_timer_setting shield_on_setting shield_off_setting filter_reset filter_replace_reset
        power_memory_setting health_disabled - ifd_reset fine_filter_reset purify_setting
        energy_saving_setting auto_method humidifier_setting
        """) + bits(11319, "!unit_error power")),
]

MINI_2_1 = MINI_2_0 + [
    system(*MINI_SYSTEM_WORDS, words((3304, "model", 4660, 4660),
                                     (3305, "demand_limit", 30, 30, "%"))),
    system(*MINI_SYSTEM_BITS, bits(8496, "!link_fault")),
    *on_every_mini_unit(MINI_BITS, bits(309, "!link_fault")),
    module("coil", 1, (16, 45, 79), words((16, "present", 1, True))),
    module("holding", 10, (3480, 3770, 4110), photovoltaics(3480) + words((3489, "model", 77, 77))),
    module("coil", 8, (9264, 9496, 9768), bits(9264, PHOTOVOLTAIC_BITS + " !link_fault")),
]

# The Gree Pro.

PRO_WORDS, PRO_BITS = ("holding", 25, (102, 3277, 6452)), ("coil", 64, (408, 8536, 16664))

PRO = [
    lone("gw", "holding", words(
        (89, "protocol_version", 100, 1), (90, "hardware_version", 1000, 10),
        (91, "software_version", 112, 1.12), (92, "baud_rate", 38400, 38400, "bit/s"))),
    SYSTEM_PRESENT,
    system("coil", 1, (376, 383, 391), bits(376, "!emergency_stop")),
    system("holding", 10, (6502, 6572, 6652), words(
        (6502, "capacity_limit", 30, 30, "%"), (6503, "units_on", 255, 255),
        (6505, "demand_limit", 40, 40, "%"), (6506, "capability", 4, "fan-only"),
        (6507, "outdoor_temp", 1550, 155, "°C"), (6508, "emergency_mode", 1, "none"))),
    system("holding", 15, (8000, 8105, 8225), words(
        (8000, "mppt1_state", 3, "running"), (8001, "mppt2_state", 1, "standby"),
        (8002, "grid_total", [0x3FAC, 0x28F5], 1.345, "kWh"),
        (8004, "mppt1_energy", [0x447A, 0x2000], 1000.5, "kWh"),
        (8006, "mppt1_power", 65535, 65535, "W"), (8007, "mppt2_energy", [0x4020, 0], 2.5, "kWh"),
        (8009, "mppt2_power", 1800, 1800, "W"))),
    system("coil", 48, (16800, 17136, 17520), bits(16800, """
        !general_error !link_fault !four_way_valve_fault !pressure_ratio_fault !high_pressure
        !low_pressure !high_discharge_temp !overcurrent !comm_fault !ambient_sensor_fault
        !discharge_sensor_loose !high_pressure_sensor_fault !low_pressure_sensor_fault
        !discharge_sensor_fault !capacity_mismatch !defrost_sensor_fault !subcooler_sensor_fault
        !separator_sensor_fault !fan_drive_fault !compressor_drive_fault !compressor_drive_abnormal
        !compressor_drive_voltage !fan_drive_abnormal !fan_drive_voltage !module1_fault
        !module2_fault !module3_fault !module4_fault !high_side_low !low_discharge_temp
        !pressure_sensor_fault !other_fault *power_shortage *commissioning compressor
        !unrecoverable_fault !recoverable_fault""") + bits(16840, "energy_saving")),
    system("coil", 1, (18608, 18615, 18623),
           bits(18608, "mirror_compressor") + bits(18624, "mirror_error")),
    module("holding", 20, (6680, 7260, 7940), photovoltaics(6680) + words(
        (6689, "pv_input1_power", 11, 110, "W"), (6690, "pv_input2_power", 12, 120, "W"),
        (6691, "pv_input1_energy", 13, 13000, "Ws"), (6692, "pv_input2_energy", 14, 14000, "Ws"))),
    module("coil", 8, (17584, 17816, 18088), bits(17584, PHOTOVOLTAIC_BITS)),

    *(block for kind in (pro_indoor, pro_fresh, pro_hydro) for block in (
        kind("coil", 1, (120, 247, 374), words((120, "present", 1, True))),
        kind(*PRO_WORDS, SYSTEM_NUMBER),
        kind(*PRO_BITS, bits(408, "!general_error !link_fault")))),
    pro_indoor(*PRO_WORDS, INDOOR_WORDS + STATIC_PRESSURE + words(
        (105, "fan", 3, "low"), (109, "swing_vertical", 12, "swing-13"),
        (110, "swing_horizontal", 3, "position-1"), (111, "quiet", 2, "auto"),
        (112, "sleep", 4, "3"), (113, "humidity_setpoint", 45, 45, "%"),
        (114, "humidity", 190, 90, "%"))),
    pro_indoor(*PRO_BITS, bits(410, """
        !protection !fan_protection !condensate_full !supply_overcurrent !freeze_protection
        !mode_conflict !board_fault !sensor_fault !room_sensor_fault !inlet_pipe_sensor_fault
        !outlet_pipe_sensor_fault !humidity_sensor_fault !number_conflict !no_master
        !group_count_fault master aux_heater""") + bits(440, """
        shield_energy_saving shield_temp shield_mode shield_power lock power_priority - -
        energy_saving aux_heater_disabled power_memory filter_reset x_fan - - ventilation
        low_temp_dry shield_on shield_off shield_timer heat_8c""")),
    pro_indoor("coil", 1, (18096, 18223, 18350),
               bits(18096, "mirror_power") + bits(18352, "mirror_error")),

    pro_hydro("holding", 25, (28000, 31175, 34350), words(
        (28000, "water_temp", 200, 100, "°C"), (28001, "tank_temp", 70, -30, "°C"),
        (28002, "water_mode", 3, "night"), (28003, "tank_level", 2, "1"),
        (28004, "sterilise_cycle", 60, 60), (28005, "sterilise_time", 23 << 8 | 59, "23:59"),
        (28006, "hydro_config", 4, "tank-solar"), (28007, "water_preset_time", 6 << 8 | 5, "06:05"),
        (28008, "water_setpoint", 550, 55, "°C"), (28009, "water_hold_setpoint", 350, 35, "°C"),
        (28010, "sterilise_setpoint", 700, 70, "°C"), (28011, "floor_setpoint", 250, 25, "°C"))),
    pro_hydro("coil", 48, (37608, 43704, 49800), bits(37608, """
        hot_water floor_heating water_state floor_state water_rapid sterilising water_auto sunflower
        priority pump water_heater water_heater_disabled""") + bits(37623, """
        water_lock floor_rapid floor_heater floor_absence floor_valve# floor_valve6 !unit_error
        sterilise - floor_auto - floor_lock""")),

    pro_fresh("holding", 70, (9000, 17890, 26780), [
        *words((9000, "mode", 6, "auto-heat"), (9001, "return_temp", 70, -30, "°C"),
               (9002, "supply_temp", 238, 138, "°C"), (9003, "intake_temp", 92, -8, "°C"),
               (9004, "humidity", 152, 52, "%"), (9005, "filter_dirt", 186, 86, "%"),
               (9006, "fine_filter_dirt", 107, 7, "%")),
        *five(9007, "box{}_temp", 117, 17, "°C"), *five(9012, "box{}_humidity", 161, 61, "%"),
        *words((9017, "outdoor_humidity", 177, 77, "%"), (9018, "control_modes", 2, "linked"),
               (9019, "control_mode", 1, "manual"), (9020, "fan", 5, "medium"),
               (9021, "outdoor_air_quality", 1, "excellent"),
               (9022, "box1_air_quality", 6, "severe"), (9023, "box2_air_quality", 5, "heavy"),
               (9024, "box3_air_quality", 4, "moderate"), (9025, "box4_air_quality", 3, "mild"),
               (9026, "box5_air_quality", 2, "good"), (9027, "boxes_working", 0b10001, "1,5"),
               (9028, "box_leds_off", 0, "none"), (9029, "main_box", 0b10, "2"),
               (9030, "box_pm25_sensors", 0b1000, "4"), (9031, "air_mode", 6, "recirculate-2"),
               (9032, "exhaust_fan", 11, "quiet-3"), (9033, "pressure_mode", 1, "balanced"),
               (9034, "pressure_level", 3, "2"), (9035, "static_pressure", 5, "100")),
        *five(9036, "box{}_pm25", 12, 12, "µg/m³"), *five(9041, "box{}_co2", 640, 640, "ppm"),
        *words((9046, "setpoint", 260, 26, "°C"), (9047, "humidity_setpoint", 48, 48, "%"),
               (9048, "outdoor_humidity_limit", 85, 85, "%"),
               (9049, "air_quality_target", 1, "excellent"), (9050, "outdoor_pollution", 2, "good"),
               (9051, "boxes_enabled", 0b11, "1,2"))]),
    pro_fresh("coil", 64, (19240, 27368, 35496), bits(19240, """
        !unit_error !controller_conflict !number_conflict !comm_fault !outdoor_comm_fault
        !airflow_switch_fault !supply_sensor_fault !intake_sensor_fault !humidity_sensor_fault
        !freeze_protection !box#_comm_fault !fan_protection !return_sensor_fault !ifd_fault
        !exhaust_sensor_fault !box_comm_fault !box#_error""") + bits(19265, """
        power turbo shield_mode shield_power lock shield_on shield_off shield_timer aux_heater
        health humidifier dedusting *filter_clean_due *filter_replace_due *ifd_clean_due
        *fine_filter_replace_due energy_saving ifd_reset fine_filter_reset filter_reset
        filter_replace_reset""")),
]

# The chiller.


def compressor(n):
    return [
        *word_bits(0x709 + n, f"compressor{n} valve{n}"),
        *word_bits(0x70E + n, f"low_pressure{n}_input high_pressure{n}_input"),
        *word_bits(0x724 + 2 * n, f"!compressor{n}_low_pressure !compressor{n}_high_pressure"),
        *word_bits(0x724 + 2 * n, f"!coil{n}_sensor_fault - - !coil{n}_too_hot", first=7),
        *word_bits(0x72F, f"!leaving{n}_sensor_fault - - - !leaving{n}_too_hot - - - "
                          f"!leaving{n}_too_cold", first=n - 1)]


CHILLER = [
    lone("chiller", "holding", words(
        (0x2300, "mode", 1, "heat"), (0x2301, "cool_setpoint", 75, 7.5, "°C"),
        (0x2302, "heat_setpoint", 450, 45, "°C"), (0x2320, "modules_enabled", 0x8081, "0,7,15"),
        (0x2321, "modules_fitted", 16, 16))),
    lone("chiller", "input", [
        *word_bits(0x500, "standby starting running stopping !serious_alarm - - - preheating "
                          "!general_error antifreeze"),
        *words((0x501, "module_count", 16, 16), (0x502, "compressors", 4, 4),
               (0x503, "machine_type", 1, "air"), (0x504, "set_mode", 3, "auto"),
               (0x505, "running_mode", 2, "cool"), (0x506, "setpoint", 70, 7, "°C"),
               (0x507, "water_setpoint", 500, 50, "°C"), (0x508, "control_temp", 118, 11.8, "°C"),
               (0x509, "water_temp", 473, 47.3, "°C"), (0x50A, "heat_recovery", 1, True),
               (0x50B, "modules_in_use", 0x8081, "0,7,15")),
        *word_bits(0x600, "can_cool can_heat can_hot_water can_cool_some_hot_water "
                          "can_cool_hot_water can_heat_hot_water can_auto"),
        *words((0x601, "fitted_compressor_outputs", 3, "0,1"),
               (0x602, "fitted_module_outputs", 4, "2"), (0x603, "fitted_system_outputs1", 8, "3"),
               (0x604, "fitted_system_outputs2", 0x8000, "15"),
               (0x605, "fitted_compressor_inputs", 2, "1"),
               (0x606, "fitted_module_inputs", 16, "4"), (0x607, "fitted_system_inputs1", 32, "5"),
               (0x608, "fitted_system_inputs2", 64, "6")),
        *word_bits(0x170A, "pump heater - - supply_fan - - - hot_water_pump"),
        *word_bits(0x170A, "fault_lamp", first=15),
        *word_bits(0x170F, "pump_overload_input flow_input - - - remote_input - - "
                           "hot_water_pump_overload_input hot_water_flow_input"),
        *word_bits(0x1710, "supply_fan_overload_input air_pressure_input", first=4),
        *word_bits(0x1723, "!power_fault !eeprom_fault !interlock", first=1),
        *word_bits(0x1723, "!pump_overload !low_flow !hot_water_pump_overload !hot_water_low_flow "
                           "- - !supply_fan_overload !air_pressure_fault", first=8),
        *word_bits(0x1725, "- !outdoor_sensor_fault !leaving_sensor_fault !return_sensor_fault"),
        *word_bits(0x1725, "!leaving_too_hot !leaving_too_cold", first=8),
        *words((0x1733, "outdoor_temp", -125, -12.5, "°C"), (0x1734, "leaving_temp", 74, 7.4, "°C"),
               (0x1735, "return_temp", 121, 12.1, "°C"), (0x1736, "tank_temp", 552, 55.2, "°C"))]),
    chiller_module("input", 0x10, (0x100, 0x170, 0x1F0), words(
        (0x100, "version", sites.words("X1.LY516A.TY.B03M V100A09"), "X1.LY516A.TY.B03M V100A09"))),
    chiller_module("input", 0x80, (0x700, 0xA80, 0xE80), [
        *compressor(1), *compressor(2), *compressor(3), *compressor(4),
        *word_bits(0x70E, "fan1 fan2 fan3 fan4"),
        *word_bits(0x713, "flow_input", first=1),
        *word_bits(0x713, "fan1_overload_input - fan3_overload_input - air_pressure_input",
                   first=8),
        *word_bits(0x723, "!link_fault"),
        *word_bits(0x72E, "- !phase_fault !eeprom_fault - - - !low_flow - - !fan1_overload - "
                          "!fan3_overload - !air_pressure_fault"),
        *words((0x738, "coil1_temp", -41, -4.1, "°C"), (0x740, "coil2_temp", 0, 0, "°C"),
               (0x748, "coil3_temp", 433, 43.3, "°C"), (0x750, "coil4_temp", 444, 44.4, "°C"),
               (0x753, "leaving_temp", 68, 6.8, "°C"), (0x75F, "antifreeze_temp", 59, 5.9, "°C"),
               (0x760, "return_temp", 123, 12.3, "°C"))]),
]

MANUALS = {"gree-mini-2.0": MINI_2_0, "gree-mini-2.1": MINI_2_1, "aermec-mva": MVA, "gree-pro": PRO,
           "chiller-ly516a": CHILLER}


def site_with(name, kind):
    """A healthy site of that map, which has the first, middle and last units of that kind."""
    if name == "chiller-ly516a":
        return sites.chiller(modules=(0, 7, 15))
    slots = (1, 128, 255) if name == "gree-pro" else (1, 64, 128)
    units = {"indoor": () if kind in ("fau", "hydro") else slots}
    if name != "aermec-mva":
        units["fresh"] = slots if kind == "fau" else ()
    if name in ("gree-mini-2.1", "gree-pro"):
        units["modules"] = ((1, 1), (8, 2), (16, 4))
    if name == "gree-pro":
        units["hydro"] = slots if kind == "hydro" else ()
    return sites.SITES[name](systems=(1, 8, 16), **units)


def store(device, block, offset, row, raw):
    table, address = getattr(device, block.table), row.address + offset
    if row.bit is not None:
        raw = table.get(address, 0) & ~(1 << row.bit) | raw << row.bit
    table.update(enumerate(raw if isinstance(raw, list) else [raw], address))
