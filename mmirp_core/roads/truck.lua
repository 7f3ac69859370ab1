-- Loads OSRM's car profile, and adjusts it for the truck that `truck.py` describes.

local car = require("car")
local measure = require("lib/measure")

local function stated(name) return tonumber(os.getenv("MMIRP_TRUCK_" .. name)) end
local tonnes, height, takes_ferries = stated("WEIGHT"), stated("HEIGHT"), stated("FERRIES") == 1
local class = tonnes > 3.5 and "hgv" or "goods" -- as OpenStreetMap calls it
local WEIGHT_SIGNS = { "maxweight", "maxweightrating", "maxweight:" .. class, "maxweightrating:" .. class }

local function tag(element, key) return element:get_value_by_key(key) or "" end

local function is_for_deliveries(text) return text:find("destination") or text:find("delivery") end

-- Such as "except for access", under a sign.
local function has_exception(element, key)
  local condition = tag(element, key .. ":conditional")
  return is_for_deliveries(condition) and not condition:find("^no%s*@")
end

-- Whether a weight limit shuts the truck out, and whether one admits it only to deliver.
local function weight_limits(element)
  local only_to_deliver = false
  for _, key in ipairs(WEIGHT_SIGNS) do
    local sign = tag(element, key)
    local kg = measure.get_max_weight(sign)
    if kg and kg * (sign:find("%d%s*st$") and 0.90718 or 1) < tonnes * 1000 then -- short tons
      if not has_exception(element, key) then return true end
      only_to_deliver = true
    end
  end
  return false, only_to_deliver
end

local function is_too_low(element)
  local room = math.huge
  for _, key in ipairs({ "maxheight", "maxheight:physical" }) do
    room = math.min(room, measure.get_max_height(tag(element, key)) or room)
  end
  return room < height
end

local function truck_setup()
  local profile = car.setup()
  profile.vehicle_weight, profile.vehicle_height = tonnes * 1000, height
  profile.vehicle_width = stated("WIDTH") - 0.001 -- OSRM refuses a limit that is just met
  profile.vehicle_length = stated("LENGTH")
  if class == "hgv" then
    profile.vehicle_max_speed, profile.properties.u_turn_penalty = 90, 60
  end
  table.insert(profile.access_tags_hierarchy, 1, class)
  table.insert(profile.restrictions, 1, class)
  profile.excludable = {} -- nothing asks for these, and each would be indexed too
  return profile
end

local function truck_node(profile, node, result, relations)
  car.process_node(profile, node, result, relations)
  if tag(node, "amenity") == "" and (is_too_low(node) or weight_limits(node)) then
    obstacle_map:add(node, Obstacle.new(obstacle_type.barrier))
  end
end

local function truck_way(profile, way, result, relations)
  local highway, route = tag(way, "highway"), tag(way, "route")
  if highway == "" and route == "" then return end
  local too_heavy, only_to_deliver = weight_limits(way)
  if too_heavy or is_too_low(way) or (profile.route_speeds[route] and not takes_ferries) then return end

  -- A way that is open only for deliveries is read as if its sign were not there, then marked.
  local rules = setmetatable({}, { __index = profile })
  if only_to_deliver then rules.vehicle_weight = 0 end
  if tag(way, class) == "no" and has_exception(way, class) then
    rules.access_tags_hierarchy = { table.unpack(profile.access_tags_hierarchy, 2) }
    only_to_deliver = true
  elseif (highway == "pedestrian" or highway == "track") and is_for_deliveries(tag(way, class)) then
    rules.access_tag_blacklist, only_to_deliver = {}, true
  end
  local limit = measure.get_max_speed(tag(way, "maxspeed:" .. class))
  if limit and limit > 0 then
    rules.vehicle_max_speed = math.min(limit * profile.speed_reduction, profile.vehicle_max_speed or limit)
  end
  car.process_way(rules, way, result, relations)
  if only_to_deliver then result.forward_restricted, result.backward_restricted = true, true end

  -- A site may lie above or beside these, and is never reached from them.
  local in_tunnel = tag(way, "tunnel") ~= "" and tag(way, "tunnel") ~= "no"
  if in_tunnel or highway:find("^motorway") or tag(way, "motorroad") == "yes" then
    result.is_startpoint = false
  end
end

return {
  setup = truck_setup,
  process_node = truck_node,
  process_way = truck_way,
  process_turn = car.process_turn,
}
