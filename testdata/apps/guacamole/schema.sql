-- Guacamole has no reset by mail: the rules are those of its change of an expired password. The sign-in name is in guacamole_entity.
create table guacamole_entity (entity_id int auto_increment primary key, name varchar(128) not null, type enum('USER', 'USER_GROUP') not null, unique (type, name));
create table guacamole_user (
  user_id int auto_increment primary key, entity_id int not null unique, password_hash binary(32) not null, password_salt binary(32),
  password_date datetime not null, disabled boolean not null default 0, expired boolean not null default 0, access_window_start time,
  access_window_end time, valid_from date, valid_until date, timezone varchar(64), full_name varchar(256), email_address varchar(256),
  organization varchar(256), organizational_role varchar(256), foreign key (entity_id) references guacamole_entity (entity_id) on delete cascade);
create table guacamole_user_attribute (
  user_id int not null, attribute_name varchar(128) not null, attribute_value varchar(4096) not null, primary key (user_id, attribute_name),
  foreign key (user_id) references guacamole_user (user_id) on delete cascade);
create table guacamole_user_password_history (
  password_history_id int auto_increment primary key, user_id int not null, password_hash binary(32) not null, password_salt binary(32),
  password_date datetime not null, foreign key (user_id) references guacamole_user (user_id) on delete cascade);
create table guacamole_user_history (
  history_id int auto_increment primary key, user_id int, username varchar(128) not null, remote_host varchar(256), start_date datetime not null,
  end_date datetime, foreign key (user_id) references guacamole_user (user_id) on delete set null);
create table guacamole_system_permission (
  entity_id int not null, permission enum('CREATE_CONNECTION', 'CREATE_CONNECTION_GROUP', 'CREATE_SHARING_PROFILE', 'CREATE_USER',
  'CREATE_USER_GROUP', 'AUDIT', 'ADMINISTER') not null, primary key (entity_id, permission),
  foreign key (entity_id) references guacamole_entity (entity_id) on delete cascade);

insert into guacamole_entity values (1, 'ben', 'USER'), (2, 'pilots', 'USER_GROUP'), (3, 'ana', 'USER'), (4, 'cleo', 'USER'), (5, 'dev', 'USER');
-- `expired` is about the password, not the account: Ana is asked for a new one when she signs in.
insert into guacamole_user (user_id, entity_id, full_name, email_address, disabled, expired, valid_until, password_date, password_hash, password_salt) values
  (1, 1, 'Ben Birch', 'ben@example.com', 0, 0, null, '2026-01-05', unhex('90728AD4C9B926AD2C9115F3CC485FA7FBB8B38F042BFA587601D330ED028658'), unhex('7DCC4C34794B1CA4EA80997918D835BDBE8464133550496FF48349160DD8EF0D')),
  (2, 3, 'Ana Alder', 'ana@example.com', 0, 1, null, '2026-01-05', unhex('FEB7682E9D3BEE1BD785C6A2E9415E9EAAC3C21ED7BB0A716ECF1D0B056E5469'), unhex('A1F0C68151F7D65AF9650C2191A204D8477B9CD6AF0768F5887A24B8D237F0A9')),
  (3, 4, 'Cleo Cedar', 'cleo@example.com', 1, 0, null, '2026-01-05', unhex('A7EBC307851F6771470315551221487C1731E01262AB91BDFFEF6B032DE96676'), unhex('365F099828C6FC08840D6F95CDE1D79D1357CF4827AB67C865E84FE2B043FAD7')),
  (4, 5, 'Dev Damson', 'dev@example.com', 0, 0, '2025-03-01', '2025-01-05', unhex('76518935109F6D8055C306F6998AD27AC32E56E1AA9B1912A8E3E37DEB7FC608'), unhex('B18D69BA140469B5575B5D87188587E18FE0B4484EDB86E34C2ED0B341057805'));
insert into guacamole_user_attribute values (2, 'guac-totp-key-secret', 'MFXGCLLTMVRXEZLU'), (2, 'guac-totp-key-confirmed', 'true');
insert into guacamole_user_password_history values (1, 2, unhex(sha2('earlier', 256)), unhex(sha2('salt', 256)), '2025-06-01');
insert into guacamole_user_history values (1, 2, 'ana', '192.0.2.1', '2026-02-01 09:00:00', '2026-02-01 10:00:00');
insert into guacamole_system_permission values (3, 'CREATE_CONNECTION');
